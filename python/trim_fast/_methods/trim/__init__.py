"""The statistics: one module for each stage that a triple goes through."""
