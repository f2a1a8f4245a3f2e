"""What a line is: its scenario, laws, wear, costs, units and policy. No files, plots or summaries."""
