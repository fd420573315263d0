/* Stands in for a METIS that a program is linked against. kmpart tells the releases apart by one
 * symbol each; without either, this is like Scotch's imitation. */
int METIS_PartGraphKway(void) { return 0; }

#if defined(OLDER) || defined(NEWER)
int METIS_NodeNDP(void) { return 0; }
#endif
#ifdef NEWER
int METIS_CacheFriendlyReordering(void) { return 0; }
#endif
