"""Tables of text from spreadsheets, with one reader for each kind of file."""
