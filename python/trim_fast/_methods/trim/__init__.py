"""TRIM, the paper's test: profiles of mutual information against resampling nulls."""
