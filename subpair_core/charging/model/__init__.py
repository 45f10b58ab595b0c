"""Demand, networks of ports, and the charging that a network serves."""
