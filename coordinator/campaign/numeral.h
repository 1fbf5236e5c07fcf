/* Numbers as spreadsheets write them in any country: 0.54, 0,54, 1 234,5, 1,234.5, 5,4E-01, 54%. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_NUMERAL_H
#define UPSET_COORDINATOR_CAMPAIGN_NUMERAL_H

#include <stdbool.h>

/* Reads a finite number whose decimal mark is '.' or ','. The other of the two, a space or an
 * apostrophe may set off thousands. */
bool numeral_read(const char *text, char decimal_mark, double *number);

#endif
