"""Zones, demand, distance, import and storage: nothing about algorithms."""
