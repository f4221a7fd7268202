/* SPECLOOP_REPORT, a table or a JSON file, and SPECLOOP_TRACE: written when the process exits. */
#ifndef SL_REPORT_H
#define SL_REPORT_H

/* Notes that this process has entered a loop. */
void sl_report_arrange(void);

#endif
