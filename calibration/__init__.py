"""Duration laws and wear matrices fitted to records."""
