"""wearline"""
