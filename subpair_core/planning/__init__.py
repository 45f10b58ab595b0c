"""From a scenario to a proven plan."""
