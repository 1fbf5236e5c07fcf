/* The story of one replayed fault, as a document. */
#ifndef UPSET_COORDINATOR_REPORT_STORY_H
#define UPSET_COORDINATOR_REPORT_STORY_H

#include "coordinator/report/document/document.h"
#include "worker/models/model.h"

struct replay {
    const char *campaign, *space;
    struct coordinate coordinate;
    struct story story;
    bool is_stored; /* the database has an experiment for the fault's class */
    enum ending stored;
    const struct golden *golden; /* names the measurements */
    int64_t stored_measurements[MOST_MEASUREMENTS];
};

static inline bool replay_contradicts(const struct replay *replay)
{
    return replay->is_stored && (replay->stored != replay->story.ending ||
                                 memcmp(replay->stored_measurements, replay->story.measurements,
                                        sizeof replay->stored_measurements) != 0);
}

/* To standard output. */
bool story_write(const struct replay *replay, enum format format, struct error *error);

#endif
