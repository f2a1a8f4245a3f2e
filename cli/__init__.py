"""The command line. Each command parses options, calls the function with its name and shows the result."""
