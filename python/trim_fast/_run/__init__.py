"""Carries out a study: cuts it into chunks, computes them somewhere, and assembles the result."""
