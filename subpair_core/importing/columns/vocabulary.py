"""What the words in a column's name mean. Words are in lower case and without accents."""

import re
import unicodedata
from functools import lru_cache

OTHER = "other"
"""The meaning of a word that is not listed."""

_WORDS = {
    "pickup": "pickup pu recogida embarque abholung",
    "start": "start started starting begin origin orig from source src depart departure checkout "
    "unlock input inicio origen origem retiro desde partida debut origine abfahrt beginn von "
    "partenza inizio vertrek van",
    "end": "end ended dropoff drop do to destination dest dst target arrival arrive return finish "
    "fin fim destino arribo llegada hasta arrivee retour ziel ende nach ankunft arrivo "
    "destinazione naar",
    "request": "request requested booking booked order ordered",
    "trip": "trip ride journey rental viaje viagem trajet fahrt corsa",
    "trips": "trips rides pickups journeys rentals departures boardings ridership demand viajes "
    "viagens corridas demanda trajets courses demande fahrten nachfrage corse viaggi ritten",
    "count": "count counts cnt anzahl cantidad quantidade conteo aantal",
    "total": "total sum",
    "number": "number num no nr nb numero nummer",
    "n": "n",
    "weight": "weight population pop peso poblacion populacao poids gewicht einwohner popolazione",
    "time": "datetime timestamp time date at ts dt when fecha data datum zeit zeitpunkt "
    "zeitstempel horodatage tijd tiempo temps tempo 日時 日付 时间 日期 дата время",
    "hour": "hour hr hourofday timeofday hora heure stunde uhrzeit ora uur",
    "day": "day dia jour tag giorno dag",
    "week": "week semana semaine woche settimana",
    "weekday": "weekday dow isodow wday wochentag weekdag 曜日",
    "month": "month mes mois monat mese maand",
    "year": "year yr ano annee jahr anno jaar",
    "utc": "utc gmt zulu",
    "local": "local",
    "zone": "zone taxizone communityarea tract cell",
    "region": "region district",
    "area": "area",
    "location": "location",
    "quarter": "community neighborhood neighbourhood censustract taz zona barrio bairro quartier "
    "stadtteil quartiere wijk",
    "borough": "borough boro group bezirk arrondissement distrito",
    "county": "ward county",
    "side": "side",
    "site": "site station point place",
    "premises": "stop garage lot depot facility business hub kiosk dock carpark estacion estacao "
    "stazione standort lugar lieu",
    "id": "id vid code codigo",
    "row": "objectid fid oid",
    "name": "name label nombre nom nome naam bezeichnung title 名称 名前 название",
    "address": "address addr direccion adresse endereco indirizzo adres 住所",
    "street": "street calle rue strasse rua straat",
    "house": "building house housenumber hausnummer",
    "lon": "longitude long lon lng longitud longitudine langengrad laengengrad lange laenge "
    "lengtegraad 経度 经度 долгота",
    "lat": "latitude lat latitud latitudine breitengrad breite breedtegraad 緯度 纬度 широта",
    "x": "x easting rechtswert",
    "y": "y northing hochwert",
    "centre": "centroid center centre coord coords coordinate coordinates gps geo intpt wgs "
    "deg degrees",
    "duration": "duration traveltime duracion duree dauer fahrzeit reisezeit durata",
    "drive": "travel drive driving car",
    "mean": "mean avg average median",
    "cost": "cost agg",
    "minutes": "min mins minute minutes minutos minuten minuti",
    "seconds": "s sec secs second seconds segundos sekunden secondes",
    "hours": "h hours hrs",
    "distance": "distance dist km miles meters metres length",
    "about": "owner operator agency city state country driver user customer file layer secondary "
    "vendor vehicle member rider passenger first last",
    "": "of the in de del la du da der di tpep lpep",
}
_MEANING = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_MAX_NAME_LENGTH = 80
COMPASS = {
    word: words.split()[0]
    for words in ("north n nord norte", "south s sud sur sul", "east e", "west w ouest oeste")
    for word in words.split()
}


def plain(name: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


@lru_cache(maxsize=4096)
def meanings(name: str) -> frozenset[str]:
    """The same for `PULocationID`, `pulocationid` and `Pick-up location #`."""
    if len(name) > _MAX_NAME_LENGTH:
        return frozenset({OTHER})
    # A remark in brackets, as in "Latitude (deg)", is not part of the name.
    name = re.sub(r"\s*[(\[].*[)\]]\s*$", "", name).replace("#", " number ")
    words = _known_words(plain(name)) or [
        word for part in parts(name) for word in _known_words(part) or [part]
    ]
    found = [_MEANING.get(word, OTHER) for word in words]
    if {"lon", "lat"}.intersection(found):  # as in "Lat N"
        found = [it for word, it in zip(words, found, strict=True) if word not in COMPASS]
    if found[-1:] == ["number"] and "trips" not in found:
        found[-1] = "id"  # "number of trips" counts them, "trip number" names one
    return frozenset(found) - {""}


def all_meanings(name: str) -> frozenset[str]:
    """With the remark in brackets, where a unit or a clock may stand."""
    return meanings(re.sub(r"[()\[\]]", " ", name))


def parts(name: str) -> list[str]:
    """Split at punctuation, digits and capitals."""
    name = re.sub(r"(?i)(pick|drop)[\W_]*(up|off)", lambda it: f" {plain(it[0])} ", name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return [plain(part) for part in re.findall(r"[^\W\d_]+|\d+", spaced)]


def _known_words(text: str) -> list[str]:
    """The fewest listed words that spell all of `text`, if any do."""
    spelt: dict[int, list[str]] = {0: []}
    for end in range(1, len(text) + 1):
        ways = [[*words, text[at:end]] for at, words in spelt.items() if text[at:end] in _MEANING]
        if ways:
            spelt[end] = min(ways, key=len)
    return spelt.get(len(text), [])
