"""What the script `directives` tries, and how it judges the results."""
