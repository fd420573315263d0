/* Stands in for METIS 5.2 in layouts.c: only the name matters. */
int METIS_CacheFriendlyReordering(void) { return 0; }
