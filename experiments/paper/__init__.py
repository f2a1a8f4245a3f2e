"""The examples of Gan and Shi (2014)."""
