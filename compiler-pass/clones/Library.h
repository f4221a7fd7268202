// What the pass knows of the C library.
#ifndef SPECLOOP_LIBRARY_H
#define SPECLOOP_LIBRARY_H

#include "Llvm.h"

namespace specloop {

// A function that the runtime replaces in speculative chunks (runtime/libc).
struct Replaced {
    enum : int { Nothing = -1, NewBlock = -2, Anything = -3 };
    int Writes = Nothing; // or the argument that points to what it writes
    bool AlsoInPlace = false;
    bool CallsBack = false;
};
std::optional<Replaced> findReplaced(const Function &);

// Whether a function touches no memory but errno, the locale's tables and its out-parameters, so
// that any chunk may call it.
bool isSelfContained(const Function &);
// Gives such a function a local for each out-parameter, and copies that in and out.
void privatizeOutParameters(CallInst &);

// Runs before the optimiser, while the library's declarations are as its headers gave them.
bool prepareLibrary(Module &);

bool isAllocator(const Function &);
bool isErrnoAddress(const Instruction &);

} // namespace specloop

#endif
