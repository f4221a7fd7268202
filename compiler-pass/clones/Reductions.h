// The shapes of reductions. An integer web is a set of values that are only ever one starting value
// combined with others, by one associative and commutative operation.
#ifndef SPECLOOP_REDUCTIONS_H
#define SPECLOOP_REDUCTIONS_H

#include "Llvm.h"

namespace specloop {

struct IntegerWeb {
    SetVector<Instruction *> Members;
    SmallVector<StoreInst *> Stores; // of members
    Instruction *Operation = nullptr;
};

// Follows all uses of Start. With a loop, the web ends at the phis of its exits.
bool collectIntegerWeb(Instruction &Start, IntegerWeb &, const Loop *Within = nullptr);

// A subtraction counts as an addition.
bool isAddition(const Instruction &Operation);
bool isAssociative(const Instruction &);
Constant *identityOf(const Instruction *Operation, Type *);
Value *combine(IRBuilderBase &, const Instruction *Operation, Value *A, Value *B);

// The arm of `if (x > best) best = x;`: a block that one side of the branch runs before it joins
// the other, and that only computes and stores. Null if the branch has none.
BasicBlock *findStoringArm(const BranchInst &);
// Runs the arm always, and returns the selects that take over from the branch. Where the branch
// would have skipped it, that operand of each store is the harmless one.
SmallVector<Instruction *> flattenArm(BranchInst &, unsigned Operand,
                                      function_ref<Value *(StoreInst &)> Harmless);

} // namespace specloop

#endif
