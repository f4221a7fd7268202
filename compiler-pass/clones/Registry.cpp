// Tells the runtime of this file's clones, so that loops elsewhere can call them.
#include "clones/CloneSet.h"
#include "clones/Library.h"

#include "llvm/Transforms/Utils/ModuleUtils.h"

namespace specloop {

// The address of this very definition, even if another takes over its name.
static Constant *ownAddress(Function &F) {
    if (F.isDSOLocal() && !F.isInterposable())
        return &F;
    return GlobalAlias::create(GlobalValue::InternalLinkage, F.getName() + ".specloop.original",
                               &F);
}

static Constant *describeFunction(Module &M, Constant *Original, Constant *Speculative,
                                  Constant *InPlace, bool WritesShared) {
    Field Fields[] = {
        {offsetof(specloop_function, original), Original},
        {offsetof(specloop_function, speculative), Speculative},
        {offsetof(specloop_function, in_place), InPlace},
        {offsetof(specloop_function, flags),
         ConstantInt::get(Type::getInt64Ty(M.getContext()),
                          WritesShared ? 0 : SPECLOOP_WRITES_KNOWN)},
    };
    return createRecord(M.getContext(), M.getDataLayout(), sizeof(specloop_function), Fields);
}

Constant *cloneForOtherFiles(Workshop &W) {
    SmallVector<Function *> Reachable;
    SmallVector<Constant *> Entries;
    for (Function &F : W.M)
        if ((!F.hasLocalLinkage() || F.hasAddressTaken()) && !F.isDeclarationForLinker() &&
            !F.hasComdat() && F.getName() != "main" && W.canClone(F))
            Reachable.push_back(&F);
        else if (F.hasAddressTaken() && isOwnClone(F))
            Entries.push_back(describeFunction(W.M, &F, &F, &F, false));
    CloneSet Set(W, Outlook::Generic);
    for (Function *F : Reachable) {
        Clone &C = Set.addFunction(*F);
        for (Argument &A : C.code().args())
            C.Origins[&A] = Origin::unknown();
    }
    Set.analyse();
    Set.instrument();

    for (const Clone &C :
         make_range(Set.clones().begin(), Set.clones().begin() + Reachable.size())) {
        Constant *Original = ownAddress(*C.Original);
        Entries.push_back(describeFunction(W.M, Original, C.Speculative,
                                           C.Plain ? Original : C.InPlace, C.WritesShared));
    }
    if (Entries.empty())
        return nullptr;
    return ConstantArray::get(ArrayType::get(Entries.front()->getType(), Entries.size()), Entries);
}

static Emitter startProcedure(Module &M, const Twine &Name) {
    auto *F = Function::Create(FunctionType::get(Type::getVoidTy(M.getContext()), false),
                               GlobalValue::InternalLinkage, Name, M);
    return Emitter(ReturnInst::Create(M.getContext(), BasicBlock::Create(M.getContext(), "", F)));
}

static Function *createCapture(Workshop &W) {
    if (W.ThreadLocals.empty())
        return nullptr;
    Emitter Builder = startProcedure(W.M, "specloop.capture");
    for (auto [Variable, Cell] : W.ThreadLocals) {
        auto *Locator = dyn_cast<Function>(Variable);
        Builder.storeAt(Locator ? Builder.CreateCall(Locator)
                                : Builder.CreateThreadLocalAddress(Variable),
                        Cell, 0);
    }
    return &Builder.function();
}

static Function *createNotice(Module &M, StringRef Event, Value *Descriptor) {
    Emitter Builder = startProcedure(M, "specloop." + Event);
    CallInst *Call = Builder.callPlain(Event, Builder.getVoidTy(), {Descriptor});
    Builder.SetInsertPoint(Call);
    Value *Linked = Builder.Insert(new ICmpInst(CmpInst::ICMP_NE, Call->getCalledOperand(),
                                                ConstantPointerNull::get(Builder.getPtrTy())));
    moveBefore(Call, SplitBlockAndInsertIfThen(Linked, Call, false));
    return &Builder.function();
}

void registerModule(Workshop &W, Constant *Functions, bool HasLoops) {
    if (!Functions && W.ThreadLocals.empty())
        return;
    IRBuilder<> Types(W.M.getContext());
    Field Fields[] = {
        {offsetof(specloop_module, version), Types.getInt32(SPECLOOP_ABI_VERSION)},
        {offsetof(specloop_module, count),
         Types.getInt32(Functions ? Functions->getType()->getArrayNumElements() : 0)},
        {offsetof(specloop_module, functions),
         Functions ? createVariable(W.M, "specloop.functions", Functions) : nullptr},
        {offsetof(specloop_module, capture), createCapture(W)},
    };
    Value *Descriptor = createVariable(
        W.M, "specloop.module",
        createRecord(W.M.getContext(), W.M.getDataLayout(), sizeof(specloop_module), Fields));
    // Before the program's own constructors, and after its destructors.
    constexpr int Priority = 1;
    appendToGlobalCtors(W.M, createNotice(W.M, "register", Descriptor), Priority);
    appendToGlobalDtors(W.M, createNotice(W.M, "unregister", Descriptor), Priority);

    // Clones run only under a loop, so a file without one links and runs without the runtime.
    for (GlobalValue &Symbol : W.M.global_values())
        if (!HasLoops && Symbol.isDeclaration() && Symbol.getName().starts_with("specloop_abi_"))
            Symbol.setLinkage(GlobalValue::ExternalWeakLinkage);
}

} // namespace specloop
