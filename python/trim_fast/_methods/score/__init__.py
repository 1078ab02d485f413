"""The score test: does the correlation of X and Y change along Z?"""
