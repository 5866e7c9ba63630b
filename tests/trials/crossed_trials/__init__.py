"""What the script `crossed` tries."""
