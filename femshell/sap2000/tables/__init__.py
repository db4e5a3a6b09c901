"""The tables of a SAP2000 export, and their units."""
