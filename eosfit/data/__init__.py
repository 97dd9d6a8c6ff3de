"""Tables in, SI and ITS-90 out: readers, units, temperature scales, configs and the catalog."""
