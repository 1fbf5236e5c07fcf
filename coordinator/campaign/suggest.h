/* What a user may have meant by a key, a choice or another word that does not exist. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_SUGGEST_H
#define UPSET_COORDINATOR_CAMPAIGN_SUGGEST_H

#include "common/error.h"
#include "common/setting.h"
#include "common/text.h"

/* Whether the nearest word is worth naming: about half of it is there, or more. */
bool suggest_is_likely(const struct nearest *nearest);

/* Sets the error for a `key` that is not among the `members` of the section at the dotted `path`.
 * `top` is the table of the whole campaign. */
void suggest_key(const struct setting *top, const struct setting *members, const char *path,
                 const char *key, struct error *error);

/* Sets the error for text that is not among the setting's choices. */
void suggest_choice(const struct setting *setting, const char *text, struct error *error);

#endif
