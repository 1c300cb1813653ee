"""The formats that are written in XML: COLLADA, KMZ and CityGML."""
