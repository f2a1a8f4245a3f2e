"""How far a plant's records leave the answer in doubt."""
