"""Controls, charts and maps that the pages share."""
