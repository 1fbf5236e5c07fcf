/* A first campaign file, with comments, for a bare program or network. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_COMPOSE_H
#define UPSET_COORDINATOR_CAMPAIGN_COMPOSE_H

#include "worker/models/model.h"

/* A job from campaign_load_bare(), and what its golden run showed. */
struct findings {
    const struct job *job;
    const char *const *overrides; /* those that it was loaded with; they end with NULL */
    const char *awaited;
    const struct subject *subject;
    const struct survey *survey;
};

/* Refuses a path that a campaign file could not hold. */
bool campaign_can_name(const char *path, struct error *error);

/* Appends a file that gives the job's results when it lies at `path`. */
bool campaign_compose(const struct findings *findings, const char *path, struct buffer *out,
                      struct error *error);

#endif
