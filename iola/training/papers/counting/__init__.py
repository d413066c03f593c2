"""Learning to count steps from one number for each walk (Khan and Abedi, 2022)."""
