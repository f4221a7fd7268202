// The runtime's ABI (specloop_abi.h) as LLVM sees it. Layouts come from that header's offsets, so
// the pass emits code only for targets with the host's 64-bit pointers.
#ifndef SPECLOOP_PASS_ABI_H
#define SPECLOOP_PASS_ABI_H

#include "Llvm.h"
#include "specloop_abi.h"

namespace specloop {

// Emits calls into the runtime and accesses to a chunk's context.
class Emitter : public IRBuilder<> {
public:
    explicit Emitter(Instruction *Before) : IRBuilder<>(Before) {}
    explicit Emitter(BasicBlock *AtEnd) : IRBuilder<>(AtEnd) {}

    Function &function() { return *GetInsertBlock()->getParent(); }
    Module &module() { return *function().getParent(); }

    Value *offset(Value *Base, int64_t Bytes);
    Value *address(Value *Pointer) { return CreatePtrToInt(Pointer, getInt64Ty()); }
    // These reach the runtime's own memory, and are exempt from checks.
    LoadInst *loadAt(Type *T, Value *Base, int64_t Bytes);
    StoreInst *storeAt(Value *V, Value *Base, int64_t Bytes);

    // Copies an instruction from another function, with the operands in Map replaced.
    Instruction *insertCopy(const Instruction &, const DenseMap<Value *, Value *> &Map);

    // The running chunk's context; loaded once, on entry to the function.
    Value *context();
    // Calls specloop_abi_<Name>, without and with the context as its first argument.
    CallInst *callPlain(StringRef Name, Type *Result, ArrayRef<Value *> Arguments);
    CallInst *call(StringRef Name, Type *Result, ArrayRef<Value *> Arguments = {});
    CallInst *call(StringRef Name, ArrayRef<Value *> Arguments = {}) {
        return call(Name, getVoidTy(), Arguments);
    }
    // Whether any of these bits of the chunk's attention is set.
    Value *needsAttention(uint64_t Bits);

    // Splits the block here, and returns an emitter for a new block that runs if Condition holds.
    Emitter rarely(Value *Condition);
    // Splits the block here into a likely and an unlikely arm, and returns their terminators.
    std::pair<Instruction *, Instruction *> fork(Value *Likely);
};

MDNode *likelyWeights(LLVMContext &);
bool isRuntimeCall(const CallBase &);

// An internal function that is compiled for the same target, with the same arithmetic, as Like.
Function *createHelper(Function &Like, const Twine &Name, Type *Result, ArrayRef<Type *> Arguments);

// A variable of Size bytes with these fields, which are in order of offset; the rest is zero.
using Field = std::pair<size_t, Constant *>;
Constant *createRecord(LLVMContext &, const DataLayout &, size_t Size, ArrayRef<Field> Fields);
GlobalVariable *createVariable(Module &, const Twine &Name, Constant *Value);

} // namespace specloop

#endif
