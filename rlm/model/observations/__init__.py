"""The kinds of record. No code outside this subpackage and `assembly` asks which it has."""
