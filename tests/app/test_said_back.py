"""The line that says how a plan's file was read stands wherever the plan does."""

import html
import json

from subpair_app.cli import main

OFFER = b"""Name,Lat,Lon,Ports,New ports,Unit price,Amount,Status
Pier,40.759,-73.995,10,8,200000,1600000,Awarded
Yard,40.69,-73.97,6,6,200000,1200000,Awarded
Mall,40.83,-73.91,9,9,200000,1800000,Withdrawn
Depot,40.75,-73.87,12,4,150000,600000,Awarded
"""
SAID = "3 stations with 18 ports (from New ports) for $3,400,000 (from Amount); 1 row left out."


def test_on_the_terminal_in_json_and_in_the_paper(tmp_path, capsys):
    (file := tmp_path / "offer.csv").write_bytes(OFFER)
    paper = tmp_path / "paper.html"
    for command in (["judge", str(file)], ["invest", "--money", "3.4M", "--revise", str(file)]):
        assert main([*command, "--seconds", "0"]) == 0
        assert capsys.readouterr().out.startswith(f"Read from offer.csv: {SAID}\n")
    assert main(["judge", str(file), "--seconds", "0", "--json", "--report", str(paper)]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["summary"], answer["cost"]) == (SAID, 3_400_000)
    assert SAID in html.unescape(paper.read_text(encoding="utf-8"))


def test_a_list_of_sites_opens_on_it(tmp_path, capsys):
    (file := tmp_path / "lots.csv").write_bytes(OFFER.replace(b"Amount", b"Cost"))
    assert main(["sites", str(file), "--name", "lots", "--where", "Status=Awarded"]) == 0
    assert capsys.readouterr().out.startswith("3 sites with costs (from Cost); 1 row left out.\n")
