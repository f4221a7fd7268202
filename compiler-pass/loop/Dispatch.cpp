// The code before a marked loop:
//
//   if ((credit -= bound) >= 0) goto original;
//   while ((exit = specloop_abi_step(&call)) == 0)
//       call.exit = <a copy of the loop, for call.count iterations>;
//   goto exit == SPECLOOP_RUN_ORIGINAL ? original : that exit;
//
// The original loop is left as it was, so that running it costs what it did.
#include "Places.h"
#include "loop/Plan.h"

namespace specloop {

static bool isOpenEnded(const Loop &L) {
    return !L.isInnermost() || any_of(L.blocks(), [](BasicBlock *Block) {
        return any_of(*Block, [](Instruction &I) {
            const auto *Call = dyn_cast<CallBase>(&I);
            return Call && !isa<IntrinsicInst>(I) && !isMarker(I);
        });
    });
}

static GlobalVariable *describe(Plan &P, Emitter &Builder, Versions General, Versions Optimistic) {
    const Request &Source = P.Marked.Source;
    Module &M = Builder.module();
    auto Text = [&](StringRef S) { return S.empty() ? nullptr : Builder.CreateGlobalString(S); };
    auto Entry = [&](Function *F) { return F ? createEntry(P, *F, Builder.getPtrTy()) : nullptr; };
    Constant *Carried = describeCarried(P);
    using Layout = specloop_loop;
    Field Fields[] = {
        {offsetof(Layout, version), Builder.getInt32(SPECLOOP_ABI_VERSION)},
        {offsetof(Layout, line), Builder.getInt32(Source.Line)},
        {offsetof(Layout, file), Builder.CreateGlobalString(Source.File)},
        {offsetof(Layout, schedule), Text(Source.Schedule)},
        {offsetof(Layout, chunk), Builder.getInt64(Source.Chunk)},
        {offsetof(Layout, threads), Builder.getInt32(Source.Threads)},
        {offsetof(Layout, flags),
         Builder.getInt32((isOpenEnded(P.loop()) ? SPECLOOP_OPEN_ENDED : 0) |
                          (Carried ? SPECLOOP_PLACES : 0))},
        {offsetof(Layout, predicted_end), Builder.getInt32(P.PredictedEnd)},
        {offsetof(Layout, guessed_end), Builder.getInt32(P.GuessedEnd)},
        {offsetof(Layout, state_size), Builder.getInt64(P.StateSize)},
        {offsetof(Layout, general.speculative), Entry(General.Speculative)},
        {offsetof(Layout, general.in_place), Entry(General.InPlace)},
        {offsetof(Layout, optimistic.speculative), Entry(Optimistic.Speculative)},
        {offsetof(Layout, optimistic.in_place), Entry(Optimistic.InPlace)},
        {offsetof(Layout, scout), createScout(P)},
        {offsetof(Layout, merge), createMerge(P)},
        {offsetof(Layout, carried), Carried},
    };
    return createVariable(M, "specloop.loop",
                          createRecord(M.getContext(), M.getDataLayout(), sizeof(Layout), Fields));
}

static AllocaInst *createBlock(Function &F, uint64_t Size, const Twine &Name) {
    return createTemporary(F, ArrayType::get(Type::getInt64Ty(F.getContext()), Size / 8 + 1), Name);
}

void dispatch(Plan &P, Function &Sequential, Versions General, Versions Optimistic) {
    Function &F = P.parent();
    LLVMContext &Context = F.getContext();
    BasicBlock *Preheader = P.loop().getLoopPreheader();
    Emitter Builder(Preheader->getTerminator());
    GlobalVariable *Descriptor = describe(P, Builder, General, Optimistic);
    BasicBlock *Original = Preheader->splitBasicBlock(Preheader->getTerminator(), "original");
    auto *Ask = BasicBlock::Create(Context, "specloop.ask", &F);
    auto *Step = BasicBlock::Create(Context, "specloop.step", &F);
    auto *Run = BasicBlock::Create(Context, "specloop.sequential", &F);
    Preheader->getTerminator()->eraseFromParent();
    Builder.SetInsertPoint(Preheader);
    DebugLoc Location = P.Marked.Source.Location;
    if (!Location && F.getSubprogram())
        Location = DILocation::get(Context, 0, 0, F.getSubprogram());
    Builder.SetCurrentDebugLocation(Location);

    // Each thread has its own credit, so that short loops share no cache line.
    GlobalVariable *Credits =
        createVariable(Builder.module(), "specloop.credit", Builder.getInt64(0));
    Credits->setThreadLocal(true);
    Value *Credit = Builder.CreateThreadLocalAddress(Credits);
    Value *Left = Builder.loadAt(Builder.getInt64Ty(), Credit, 0);
    Value *Price = P.Bound ? P.Bound : Builder.getInt64(1);
    Builder.storeAt(Builder.CreateSub(Left, Price), Credit, 0);
    // Compares Price - 1, since a bound of 2^64 has wrapped to 0.
    Builder.CreateCondBr(Builder.CreateICmpULT(Builder.CreateSub(Price, Builder.getInt64(1)), Left),
                         Original, Ask, MDBuilder(Context).createBranchWeights(8, 1));

    Builder.SetInsertPoint(Ask);
    SmallVector<uint64_t> Offsets = layOutInputs(P);
    Value *Inputs = createBlock(F, Offsets.back(), "specloop.inputs");
    Value *State = createBlock(F, P.StateSize, "specloop.state");
    Value *Call = createBlock(F, sizeof(specloop_call), "specloop.call");
    for (auto [Input, Offset] : zip(P.Inputs, Offsets))
        Builder.storeAt(Input, Inputs, Offset);
    // States are compared as bytes, padding included.
    Builder.CreateMemSet(State, Builder.getInt8(0), P.StateSize, Align(8));
    for (StateValue &V : P.Carried)
        Builder.storeAt(Builder.CreateFreeze(V.Phi->getIncomingValueForBlock(Original)), State,
                        V.Offset);
    Builder.storeAt(Descriptor, Call, offsetof(specloop_call, loop));
    Builder.storeAt(Inputs, Call, offsetof(specloop_call, inputs));
    Builder.storeAt(State, Call, offsetof(specloop_call, state));
    Builder.storeAt(P.Bound ? P.Bound : Builder.getInt64(0), Call, offsetof(specloop_call, bound));
    Builder.storeAt(Credit, Call, offsetof(specloop_call, credit));
    Builder.storeAt(Builder.getInt32(0), Call, offsetof(specloop_call, steps));
    Builder.storeAt(Builder.getInt64(0), Credit, 0);
    Builder.CreateBr(Step);

    Builder.SetInsertPoint(Step);
    SwitchInst *Outcome =
        Builder.CreateSwitch(Builder.callPlain("step", Builder.getInt32Ty(), {Call}), Original);
    Outcome->addCase(Builder.getInt32(0), Run);
    for (auto [Index, Exit] : enumerate(P.Exits)) {
        auto *Leave = BasicBlock::Create(Context, "specloop.leave", &F);
        Outcome->addCase(Builder.getInt32(Index + 1), Leave);
        Builder.SetInsertPoint(Leave);
        for (StateValue &V : P.LiveOut)
            if (V.Phi->getParent() == Exit)
                V.Phi->addIncoming(Builder.loadAt(V.Phi->getType(), State, V.Offset), Leave);
        Builder.CreateBr(Exit);
    }

    // Inlined, the sequential copy is optimised with all that is known of the original.
    Builder.SetInsertPoint(Run);
    SmallVector<Value *> Arguments{State, Builder.offset(Call, offsetof(specloop_call, count))};
    append_range(Arguments, P.Inputs);
    CallInst *Stretch = Builder.CreateCall(&Sequential, Arguments);
    Builder.storeAt(Stretch, Call, offsetof(specloop_call, exit));
    Builder.CreateBr(Step);
    InlineFunctionInfo Information;
    if (InlineFunction(*Stretch, Information).isSuccess())
        Sequential.eraseFromParent();
    F.removeFnAttr(Attribute::Memory);
    F.removeFnAttr(Attribute::NoSync);
    F.removeFnAttr(Attribute::NoFree);
}

} // namespace specloop
