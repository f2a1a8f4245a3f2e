"""The exact side: costs by renewal theory, and policies by policy iteration."""
