/* Numbers as people write them: 10_000, 1e4, 0x2000, 64K. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_NUMBER_H
#define UPSET_COORDINATOR_CAMPAIGN_NUMBER_H

#include "common/error.h"
#include "common/setting.h"

/* The value of a SETTING_INTEGER or SETTING_NUMBER, within its range, which the caller owns. On an
 * error it is NULL, and the text does not name the key. */
json_t *number_read(const struct setting *setting, const char *text, struct error *error);

#endif
