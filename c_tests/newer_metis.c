/* A mock of METIS 5.2 for layouts.c. The library recognises that release by this symbol alone. */
int METIS_CacheFriendlyReordering(void) { return 0; }
