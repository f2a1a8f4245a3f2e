"""Notices what a subclass of SimpyLine does and has not declared, and checks what its hooks return."""
