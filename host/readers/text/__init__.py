"""Text tables: from bytes in an unknown encoding and dialect to named columns of numbers."""
