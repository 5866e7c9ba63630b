"""What the script `restructure` tries, on which programs, and how it judges the results."""
