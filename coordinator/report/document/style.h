/* The style sheet of every page. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_STYLE_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_STYLE_H

/* Its rules. Ends with NULL. */
extern const char *const style_rules[];

#endif
