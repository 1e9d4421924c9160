"""Tables and records as text, Markdown, LaTeX, CSV and JSON. Users' text stays text in each."""
