#include "loop/Markers.h"

#include "MarkerNames.h"

#include "llvm/Support/Path.h"

namespace specloop {

static constexpr StringLiteral UnrollDisable = "llvm.loop.unroll.disable";
static constexpr StringLiteral HeldBack = "specloop.unroll.held";

std::string Request::place() const {
    return (sys::path::filename(File) + ":" + Twine(Line)).str();
}

static bool calls(const Instruction &I, StringRef Name) {
    const auto *Call = dyn_cast<CallInst>(&I);
    return Call && Call->getCalledFunction() && Call->getCalledFunction()->getName() == Name;
}

bool isMarker(const Instruction &I) {
    return calls(I, EnterMarker) || calls(I, IterationMarker);
}

bool hasMarkers(const Function &F) {
    return any_of(instructions(F), isMarker);
}

void eraseMarkers(Function &F) {
    for (Instruction &I : make_early_inc_range(instructions(F)))
        if (isMarker(I))
            I.eraseFromParent();
}

static uint64_t numberAt(const Instruction &Marker, unsigned Index) {
    return cast<ConstantInt>(Marker.getOperand(Index))->getZExtValue();
}

static StringRef textAt(const Instruction &Marker, unsigned Index) {
    StringRef Text;
    getConstantStringInfo(Marker.getOperand(Index), Text);
    return Text;
}

// The calls to a function from the one that holds an instruction.
static SmallVector<const Instruction *> callsBeside(const Instruction &I, StringRef Name) {
    SmallVector<const Instruction *> Calls;
    if (const Function *Callee = I.getModule()->getFunction(Name))
        for (const User *U : Callee->users())
            if (const auto *Call = dyn_cast<CallInst>(U);
                Call && Call->getFunction() == I.getFunction())
                Calls.push_back(Call);
    return Calls;
}

// The outermost loop around an iteration marker that comes after the loop's entry. A jump into the
// body may have left it no entry, or only that of another copy. So the search also stops short of
// the pass's own loop around a sequential copy, whose accesses are exempt from checks.
static Loop *loopOf(const Instruction &Iteration, LoopInfo &Loops, DominatorTree &Tree) {
    SmallVector<const BasicBlock *> Entries;
    for (const Instruction *Enter : callsBeside(Iteration, EnterMarker))
        if (numberAt(*Enter, 0) == numberAt(Iteration, 0))
            Entries.push_back(Enter->getParent());
    SmallVector<const Instruction *> Steps = callsBeside(Iteration, "specloop_abi_step");
    Loop *Found = nullptr;
    for (Loop *L = Loops.getLoopFor(Iteration.getParent()); L; L = L->getParentLoop()) {
        auto IsInside = [&](const auto *Place) { return L->contains(Place); };
        auto Precedes = [&](const BasicBlock *Block) {
            return Tree.dominates(Block, L->getHeader());
        };
        if (any_of(Entries, IsInside) || any_of(Steps, IsInside) || none_of(Entries, Precedes))
            break;
        Found = L;
    }
    return Found;
}

bool protectMarkers(Module &M, FunctionAnalysisManager &Analyses) {
    bool Found = false;
    for (StringRef Name : {StringRef(EnterMarker), StringRef(IterationMarker)}) {
        Function *Marker = M.getFunction(Name);
        if (!Marker)
            continue;
        Found = true;
        Marker->setOnlyAccessesInaccessibleMemory();
        // Convergent, so that no rotation moves the start of one iteration to the end of the last,
        // which would make each depend on its predecessor.
        for (auto Kind :
             {Attribute::NoUnwind, Attribute::WillReturn, Attribute::NoCallback, Attribute::NoSync,
              Attribute::NoFree, Attribute::NoMerge, Attribute::Convergent})
            Marker->addFnAttr(Kind);
        // Inlining decisions should be those of the sequential build.
        Marker->addFnAttr("call-inline-cost", "0");
        for (User *U : Marker->users()) {
            auto *Call = cast<CallBase>(U);
            Function &F = *Call->getFunction();
            Loop *L = Name == IterationMarker ? loopOf(*Call, Analyses.getResult<LoopAnalysis>(F),
                                                       Analyses.getResult<DominatorTreeAnalysis>(F))
                                              : nullptr;
            if (!L || findOptionMDForLoop(L, UnrollDisable))
                continue;
            auto Option = [&](StringRef Text) {
                return MDNode::get(M.getContext(), MDString::get(M.getContext(), Text));
            };
            L->setLoopID(makePostTransformationMetadata(M.getContext(), L->getLoopID(), {},
                                                        {Option(UnrollDisable), Option(HeldBack)}));
        }
    }
    return Found;
}

void allowUnrolling(Loop &L) {
    if (findOptionMDForLoop(&L, HeldBack))
        L.setLoopID(makePostTransformationMetadata(L.getHeader()->getContext(), L.getLoopID(),
                                                   {UnrollDisable, HeldBack}, {}));
}

static Request requestFor(const Instruction &Iteration) {
    Request Source;
    Source.Id = numberAt(Iteration, 0);
    Source.Location = Iteration.getDebugLoc();
    Source.File = textAt(Iteration, 1);
    Source.Line = numberAt(Iteration, 2);
    Source.Chunk = numberAt(Iteration, 3);
    Source.Threads = numberAt(Iteration, 4);
    Source.Schedule = textAt(Iteration, 5);
    return Source;
}

std::optional<MarkedLoop> findMarkedLoop(Function &F, LoopInfo &Loops, DominatorTree &Tree) {
    Instruction *Best = nullptr;
    Loop *Outermost = nullptr;
    for (Instruction &I : instructions(F)) {
        if (!calls(I, IterationMarker) || !Tree.isReachableFromEntry(I.getParent()))
            continue;
        Loop *L = loopOf(I, Loops, Tree);
        if (!Best || (L && (!Outermost || L->getLoopDepth() < Outermost->getLoopDepth()))) {
            Best = &I;
            Outermost = L;
        }
    }
    if (!Best)
        return std::nullopt;
    MarkedLoop Marked{requestFor(*Best), Outermost, {}};
    for (Instruction &I : instructions(F))
        if (calls(I, IterationMarker) && numberAt(I, 0) == Marked.Source.Id &&
            (!Outermost || Outermost->contains(&I)))
            Marked.Iterations.push_back(cast<CallInst>(&I));
    return Marked;
}

} // namespace specloop
