#ifndef SPECLOOP_SPECULATE_H
#define SPECLOOP_SPECULATE_H

#include "Llvm.h"

namespace specloop {

// Speculates every marked loop of a module, and clones its functions for other files' loops.
void speculateModule(Module &, FunctionAnalysisManager &, bool Optimises);

} // namespace specloop

#endif
