"""Files to samples, baseline estimates, and a procedure run on samples."""
