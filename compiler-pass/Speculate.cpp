// The pass's steps in order, and what it tells the user.
#include "Speculate.h"

#include "clones/CloneSet.h"
#include "clones/Library.h"
#include "loop/Plan.h"

#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Scalar/LoopPassManager.h"
#include "llvm/Transforms/Scalar/LoopRotation.h"
#include "llvm/Transforms/Scalar/SROA.h"
#include "llvm/Transforms/Scalar/SimplifyCFG.h"
#include "llvm/Transforms/Utils/LCSSA.h"

SPECLOOP_STATISTIC(Speculated, "Loops speculated");

namespace specloop {
namespace {

std::string describeSerial(const Instruction &I) {
    const auto *Call = dyn_cast<CallInst>(&I);
    const Function *Callee = Call ? Call->getCalledFunction() : nullptr;
    if (treatmentOf(I) == Treatment::External) {
        std::string What =
            Callee ? "the call to '" + Callee->getName().str() + "'" : "a call through a pointer";
        return Callee && !Callee->isDeclaration() && !Callee->isInterposable()
                   ? What + ", which cannot be cloned, waits for all earlier iterations"
                   : What + " waits for all earlier iterations unless specloop-cc compiled the "
                            "function";
    }
    std::string What = I.isVolatile()                ? "a volatile access"
                       : I.isAtomic()                ? "an atomic operation"
                       : Call && Call->isInlineAsm() ? "inline assembly"
                       : Callee                      ? "'" + Callee->getName().str() + "'"
                                                     : "an access to special memory";
    return What + " waits for all earlier iterations";
}

class Speculator {
public:
    Speculator(Workshop &W, Function &F, const MarkedLoop &Marked) : W(W), F(F), Remarks(&F) {
        P.Marked = Marked;
    }

    bool run() {
        if (!P.Marked.L)
            return refuse({"it is no loop once optimised, or is entered in its middle"});
        allowUnrolling(P.loop());
        if (W.M.getDataLayout().getPointerSize() != sizeof(void *))
            return refuse({"the target's pointers are not the runtime's"});
        if (W.ErrnoEscapes)
            return refuse({"its file keeps or passes on the address of errno"});
        if (std::optional<Obstacle> Found = takeShape(P, W.Analyses))
            return refuse(*Found);

        measureStores(P, W.Analyses);
        classifyCarried(P, W.Analyses, Deferral::Allowed);
        Function *Speculative = createSpeculativeBody();
        if (!Speculative) {
            classifyCarried(P, W.Analyses, Deferral::Forbidden);
            Speculative = createSpeculativeBody();
        }
        // Leaves room for the optimistic version's own deferred values.
        if (P.StateSize > SPECLOOP_MAX_STATE / 2) {
            Speculative->eraseFromParent();
            return refuse({"it carries too many values between iterations"});
        }
        bool TryOptimism = false;
        Versions General = instrument(Speculative, Outlook::General, TryOptimism), Optimistic;
        if (TryOptimism)
            Optimistic = instrument(createSpeculativeBody(), Outlook::Optimistic, TryOptimism);
        report();
        Body Sequential;
        outline(P, Sequential, F.getName() + ".specloop.sequential");
        for (Instruction &I : instructions(*Sequential.F))
            if (isMarker(I))
                note(&I, notes::Copied);
        if (hasMarkers(*Sequential.F))
            for (const StateValue &V : P.Carried)
                W.Facts.noteStored(*V.Phi);
        dispatch(P, *Sequential.F, General, Optimistic);
        Speculated++;
        return true;
    }

private:
    const Request &source() const { return P.Marked.Source; }
    BasicBlock *block() const { return P.Marked.Iterations.front()->getParent(); }

    bool refuse(const Obstacle &Why) {
        std::string Message =
            "the loop at " + source().place() + " runs sequentially: " + Why.Reason;
        DebugLoc At = Why.At && Why.At->getDebugLoc() ? Why.At->getDebugLoc() : source().Location;
        Remarks.emit(OptimizationRemarkMissed(PassName, "Refused", At, block()) << Message);
        F.getContext().diagnose(
            DiagnosticInfoOptimizationFailure(F, source().Location, "specloop: " + Message));
        return false;
    }

    void report() {
        Remarks.emit(OptimizationRemark(PassName, "Speculated", source().Location, block())
                     << "speculated the loop at " << source().place());
        for (const StateValue &V : P.Carried) {
            auto *Next =
                dyn_cast<Instruction>(V.Phi->getIncomingValueForBlock(P.loop().getLoopLatch()));
            DebugLoc At = Next && Next->getDebugLoc() && Next->getDebugLoc().getLine()
                              ? Next->getDebugLoc()
                              : source().Location;
            if (V.Kind == Carry::Guessed)
                Remarks.emit(
                    OptimizationRemarkMissed(PassName, "Carried", At, block())
                    << "in the loop at " << source().place()
                    << ", later iterations need this value, and are squashed whenever it changes");
        }
    }

    void reportSerialPoints(const CloneSet &Set) {
        std::set<std::pair<const MDNode *, std::string>> Told;
        for (const Clone &C : Set.clones())
            for (const Instruction &I : instructions(C.code())) {
                Treatment How = treatmentOf(I);
                if (!C.Speculative || (How != Treatment::Serial && How != Treatment::External) ||
                    (isa<CallInst>(I) && cast<CallInst>(I).doesNotReturn()))
                    continue;
                std::string Message = describeSerial(I);
                if (Told.insert({I.getDebugLoc().getAsMDNode(), Message}).second)
                    Remarks.emit(
                        OptimizationRemarkMissed(PassName, "Serial", I.getDebugLoc(), block())
                        << "in the loop at " << source().place() << ", " << Message);
            }
    }

    // The values that a chunk starts from point where the loop's own starting values do.
    void seedOrigins(Clone &C) {
        for (auto [Index, Input] : enumerate(P.Inputs))
            C.Origins[C.code().getArg(Body::FirstInput + Index)] = W.Facts.ofInput(Input);
        const DataLayout &Layout = W.M.getDataLayout();
        for (Instruction &I : C.code().getEntryBlock()) {
            int64_t Offset = 0;
            if (!isa<LoadInst>(I) ||
                GetPointerBaseWithConstantOffset(I.getOperand(0), Offset, Layout) !=
                    C.code().getArg(Body::StateArgument))
                continue;
            for (const StateValue &V : P.Carried)
                if (V.Offset == static_cast<uint64_t>(Offset))
                    C.Origins[&I] = W.Facts.ofInput(V.Phi);
        }
    }

    Function *createSpeculativeBody() {
        Body B;
        outline(P, B, F.getName() + ".specloop.loop.speculative");
        startPartials(P, B);
        publishExtent(P, B);
        Emitter Builder(B.Pause);
        // A paused chunk does the rest in place, while all later ones wait: too dear for an errand.
        B.Pause->setCondition(Builder.CreateOr(B.Pause->getCondition(),
                                               Builder.needsAttention(~uint64_t{SPECLOOP_ERRAND})));
        note(B.Pause, notes::NoPoll);
        note(B.Pause, notes::Pause);
        if (deferOperations(P, B))
            return B.F;
        B.F->eraseFromParent();
        return nullptr;
    }

    Versions instrument(Function *Speculative, Outlook View, bool &OptimismPays) {
        Body InPlace;
        outline(P, InPlace, F.getName() + ".specloop.loop.in_place");
        CloneSet Set(W, View);
        seedOrigins(Set.addBody(Speculative, nullptr));
        seedOrigins(Set.addBody(nullptr, InPlace.F));
        Set.analyse();
        if (View == Outlook::General)
            reportSerialPoints(Set);
        OptimismPays = Set.optimismPays();
        Set.instrument();
        return {Speculative, InPlace.F};
    }

    Workshop &W;
    Function &F;
    OptimizationRemarkEmitter Remarks;
    Plan P;
};

// Unoptimised code keeps even its counters in memory, where each chunk would conflict on them.
void simplify(Function &F, FunctionAnalysisManager &Analyses) {
    bool Unoptimised = F.hasOptNone();
    F.removeFnAttr(Attribute::OptimizeNone);
    runPass(SROAPass(SROAOptions::ModifyCFG), F, Analyses);
    runPass(SimplifyCFGPass(), F, Analyses);
    runPass(createFunctionToLoopPassAdaptor(LoopRotatePass()), F, Analyses);
    if (Unoptimised)
        F.addFnAttr(Attribute::OptimizeNone);
}

bool speculateFunction(Workshop &W, Function &F) {
    bool Any = false;
    W.Facts.noteUncaptured(F);
    for (;;) {
        changed(F, W.Analyses);
        runPass(LoopSimplifyPass(), F, W.Analyses);
        runPass(LCSSAPass(), F, W.Analyses);
        std::optional<MarkedLoop> Marked =
            findMarkedLoop(F, W.Analyses.getResult<LoopAnalysis>(F),
                           W.Analyses.getResult<DominatorTreeAnalysis>(F));
        if (!Marked)
            return Any;
        // One copy of a loop may have been inlined where it runs only once.
        if (W.SeenLoops.insert(Marked->Source.Id).second || Marked->L)
            Any |= Speculator(W, F, *Marked).run();
        for (CallInst *Marker : Marked->Iterations)
            Marker->eraseFromParent();
    }
}

} // namespace

void speculateModule(Module &M, FunctionAnalysisManager &Analyses, bool Optimises) {
    SmallVector<Function *> Marked;
    for (Function &F : M)
        if (hasMarkers(F)) {
            Marked.push_back(&F);
            if (!Optimises || F.hasOptNone())
                simplify(F, Analyses);
        }
    Workshop W{M, Analyses, Optimises, ModuleFacts(M), letsErrnoEscape(M)};
    bool HasRuntime = M.getDataLayout().getPointerSize() == sizeof(void *);
    for (Function *F : Marked) {
        ValueToValueMapTy Map;
        W.canClone(*F);
        W.Pristine[F] = CloneFunction(F, Map);
        W.Pristine[F]->setLinkage(GlobalValue::InternalLinkage);
    }
    Constant *Functions = HasRuntime ? cloneForOtherFiles(W) : nullptr;
    bool HasLoops = false;
    for (Function *F : Marked)
        HasLoops |= speculateFunction(W, *F);
    for (auto [F, Copy] : W.Pristine) {
        eraseMarkers(*F);
        Analyses.clear(*Copy, Copy->getName());
        Copy->eraseFromParent();
    }
    registerModule(W, Functions, HasLoops);
}

} // namespace specloop
