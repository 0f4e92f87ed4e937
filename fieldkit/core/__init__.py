"""What every layer shares: errors, findings, languages, numbers and survey items."""
