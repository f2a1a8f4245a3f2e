"""What a line is: scenarios, duration laws and policies, and reading them from files."""
