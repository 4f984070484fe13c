"""What the book's experiments share. `proj` is for SConstruct files; docs/book.md describes the rest."""
