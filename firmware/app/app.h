/* The application, as a port sees it: call app_setup() once, then app_poll() for ever. */
#ifndef APP_H
#define APP_H

#ifdef __cplusplus
extern "C" {
#endif

void app_setup(void);

/* Handle all that is waiting, then sleep until there is more. */
void app_poll(void);

#ifdef __cplusplus
}
#endif

#endif
