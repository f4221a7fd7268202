// The front end hands each marked loop to the optimiser as two calls:
//
//   __specloop_enter(id);
//   for (...) { __specloop_iteration(id, file, line, chunk, threads, schedule); ... }
#ifndef SPECLOOP_MARKER_NAMES_H
#define SPECLOOP_MARKER_NAMES_H

namespace specloop {

inline constexpr char EnterMarker[] = "__specloop_enter";
inline constexpr char IterationMarker[] = "__specloop_iteration";

} // namespace specloop

#endif
