"""How far a verdict can be trusted: its coverage, its false alarms and its power."""
