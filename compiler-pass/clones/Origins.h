// Which objects a pointer may lead to, across functions and across iterations. LLVM's alias
// analysis answers only within one execution of one function, which proves nothing about other
// chunks.
#ifndef SPECLOOP_ORIGINS_H
#define SPECLOOP_ORIGINS_H

#include "Llvm.h"

namespace specloop {

// Constants and a chunk's own locals are never in conflict, and are left out.
struct Origin {
    bool Unknown = false;
    SmallPtrSet<const void *, 2> Open;   // objects that an unknown pointer may reach too
    SmallPtrSet<const void *, 2> Sealed; // objects whose address is never stored

    static Origin unknown() { return {true, {}, {}}; }
    bool add(const Origin &); // returns whether it grew

    bool mayOverlap(const Origin &) const;
};

// Gathered before the pass changes the module, since clones take the address of everything.
class ModuleFacts {
public:
    explicit ModuleFacts(Module &);

    // Of an underlying object that is neither an argument nor a local.
    Origin ofObject(const Value *) const;
    // Of a pointer that a function passes into its marked loop.
    Origin ofInput(const Value *) const;
    // What code that the pass cannot see may write, calling back into this file if it likes.
    Origin reachableFromOutside() const;
    // Call before the pass hands a function's pointers to the runtime, which is no real capture.
    void noteUncaptured(Function &);
    // The pass has put this pointer in memory, from where a copy of an inner loop gets it.
    void noteStored(const Value &Pointer);

private:
    Origin ofActual(const Value *Object, SmallPtrSetImpl<const Value *> &Seen) const;
    void notePointerVariable(const GlobalVariable &);

    SmallPtrSet<const void *, 16> SealedVariables;
    SmallVector<WeakVH> Uncaptured; // of the function whose loops are being speculated
    DenseMap<const Value *, Origin> PointerVariables;
};

// Alias analysis without LLVM's findings about the module. They hold that no argument or loaded
// pointer leads to certain static variables, which is untrue in the copies of a loop.
AAResults aliasesWithin(Function &, FunctionAnalysisManager &);

} // namespace specloop

#endif
