// Whether a loop can be outlined, and its inputs, exits and trip count.
#include "loop/Plan.h"

#include "clones/Library.h"

#include "llvm/IR/InlineAsm.h"
#include "llvm/Support/Regex.h"

namespace specloop {

// A named label or a directive, which a second copy would repeat.
static bool definesSymbol(StringRef Assembly) {
    static const Regex Definition(
        "(^|[\n;])[ \t]*([A-Za-z_.][A-Za-z0-9_.]*:|\\.(set|equ|globa?l|macro))");
    return Definition.match(Assembly);
}

const char *whyUncopyable(const Instruction &I) {
    if (isa<IndirectBrInst, CallBrInst>(I) || I.getParent()->hasAddressTaken())
        return "it has a computed goto or an asm goto";
    if (isa<InvokeInst>(I) || I.isEHPad())
        return "it has cleanups that run on exceptions";
    if (I.getType()->isScalableTy() || I.getType()->isTokenTy() || I.getType()->isX86_AMXTy())
        return "it uses a type of no fixed size";
    const auto *Call = dyn_cast<CallInst>(&I);
    if (!Call)
        return nullptr;
    if (Call->canReturnTwice() || Call->getIntrinsicID() == Intrinsic::eh_sjlj_setjmp)
        return "it calls a function that returns twice, such as setjmp";
    if (Call->isMustTailCall() || Call->cannotDuplicate())
        return "it has a call that cannot be copied";
    if (const auto *Assembly = dyn_cast<InlineAsm>(Call->getCalledOperand()))
        if (definesSymbol(Assembly->getAsmString()))
            return "its inline assembly may define a symbol";
    switch (Call->getIntrinsicID()) {
    case Intrinsic::frameaddress:
    case Intrinsic::returnaddress:
    case Intrinsic::addressofreturnaddress:
    case Intrinsic::localescape:
        return "it inspects its own stack frame";
    default:
        return nullptr;
    }
}

static bool isIntrinsic(const Value *V, Intrinsic::ID Id) {
    const auto *Call = dyn_cast<IntrinsicInst>(V);
    return Call && Call->getIntrinsicID() == Id;
}

// Whether a way out of the loop is a failed assertion or the like, and needs nothing of the loop.
static bool abortsAtOnce(const BasicBlock *Block) {
    const Instruction &First = *Block->instructionsWithoutDebug().begin();
    if (const BasicBlock *Next = Block->getSingleSuccessor(); Next && First.isTerminator())
        Block = Next;
    const auto *Call = dyn_cast<CallInst>(&*Block->instructionsWithoutDebug().begin());
    const Function *Callee = Call ? Call->getCalledFunction() : nullptr;
    return Callee && (Callee->getName() == "__assert_fail" || Callee->getName() == "abort") &&
           isa<UnreachableInst>(Call->getNextNode()) && all_of(Call->args(), IsaPred<Constant>);
}

using Test = function_ref<bool(const Instruction &)>;

static bool scopeReaches(const Instruction &Start, const Loop &L, Test Ends, Test Sought) {
    SmallVector<const Instruction *> Work{&Start};
    SmallPtrSet<const BasicBlock *, 16> Seen;
    while (!Work.empty()) {
        const Instruction *I = Work.pop_back_val();
        const BasicBlock *Block = I->getParent();
        for (; I && !Ends(*I); I = I->getNextNode())
            if (Sought(*I))
                return true;
        for (const BasicBlock *Next : successors(Block))
            if (!I && !(L.contains(Block) && abortsAtOnce(Next)) && Seen.insert(Next).second)
                Work.push_back(&Next->front());
    }
    return false;
}

// Whether a scope goes on outside the loop, with code that may reach its locals through a pointer.
// It need not end at all, if that code never returns.
static bool scopeLeavesLoop(const Instruction &Start, const Loop &L, Test Ends) {
    return scopeReaches(Start, L, Ends, [&](const Instruction &I) {
        return !L.contains(&I) && I.mayReadOrWriteMemory() && !I.isLifetimeStartOrEnd();
    });
}

// A signal handler may follow a pointer to a local, so the chunk aborts while it has its frame.
static void keepAbortsInside(Plan &P) {
    auto IsExposed = [](const Instruction *I) { return isa<AllocaInst>(I) && mayBeCaptured(I); };
    if (any_of(P.Repeated, IsExposed) || any_of(P.loop().blocks(), [&](BasicBlock *Block) {
            return any_of(make_pointer_range(*Block), IsExposed);
        }))
        erase_if(P.Exits, abortsAtOnce);
}

// A variable-length array must end with its iteration, since a chunk's frame does.
static std::optional<Obstacle> checkDynamicLocals(Plan &P, DominatorTree &Tree) {
    SmallVector<Instruction *> Saves, Arrays;
    for (BasicBlock *Block : P.loop().blocks())
        for (Instruction &I : *Block)
            if (isIntrinsic(&I, Intrinsic::stacksave))
                Saves.push_back(&I);
            else if (isa<AllocaInst>(I))
                Arrays.push_back(&I);
    for (Instruction *Array : Arrays) {
        auto Precedes = [&](const Value *Save) { return Tree.dominates(Save, Array); };
        auto Ends = [&](const Instruction &I) {
            return isIntrinsic(&I, Intrinsic::stackrestore) &&
                   any_of(objectsOf(*I.getOperand(0)), Precedes);
        };
        if (scopeReaches(*Array, P.loop(), Ends, [&](const Instruction &I) {
                return &I == P.loop().getLoopLatch()->getTerminator();
            }))
            return Obstacle{"it calls alloca, whose memory outlives the iteration", Array};
        if (mayBeCaptured(Array) && scopeLeavesLoop(*Array, P.loop(), Ends))
            return Obstacle{"a variable-length array may be used on the way out of it", Array};
    }

    SmallVector<PHINode *> Restored;
    for (BasicBlock *Exit : P.Exits)
        for (PHINode &Phi : Exit->phis()) {
            for (const Value *Object : objectsOf(Phi)) {
                if (is_contained(Arrays, Object))
                    return Obstacle{"a variable-length array is used on the way out of it", &Phi};
                if (is_contained(Saves, Object) && !is_contained(Restored, &Phi))
                    Restored.push_back(&Phi);
            }
        }
    // On the way out, the stack returns to where it was before the loop.
    for (PHINode *Phi : Restored) {
        Phi->replaceAllUsesWith(
            IRBuilder<>(P.loop().getLoopPreheader()->getTerminator()).CreateStackSave());
        Phi->eraseFromParent();
    }
    return std::nullopt;
}

// Collects a local and the addresses computed from it before the loop. Returns whether it lives and
// dies within an iteration.
static bool collectLocal(Instruction *Address, const Loop &L, SetVector<Instruction *> &Chain,
                         bool &Starts) {
    Chain.insert(Address);
    for (User *U : Address->users()) {
        auto *I = cast<Instruction>(U);
        if (L.contains(I)) {
            Starts |= isIntrinsic(I, Intrinsic::lifetime_start);
            continue;
        }
        auto *Element = dyn_cast<GetElementPtrInst>(I);
        if (!isIntrinsic(I, Intrinsic::lifetime_end) &&
            !(Element && Element->hasAllConstantIndices() && collectLocal(I, L, Chain, Starts)))
            return false;
    }
    return true;
}

// Whether the local's address is in a register or in memory where the loop is left.
static bool outlivesLoop(const AllocaInst &Local, const Plan &P) {
    for (const BasicBlock *Exit : P.Exits)
        for (const PHINode &Phi : Exit->phis())
            if (is_contained(objectsOf(Phi), &Local))
                return true;
    auto Ends = [&](const Instruction &I) {
        return isIntrinsic(&I, Intrinsic::lifetime_end) && is_contained(I.operands(), &Local);
    };
    return mayBeCaptured(&Local) && any_of(Local.users(), [&](const User *U) {
               return isIntrinsic(U, Intrinsic::lifetime_start) &&
                      scopeLeavesLoop(*cast<Instruction>(U), P.loop(), Ends);
           });
}

static void addInput(Plan &P, Value *V) {
    auto *I = dyn_cast<Instruction>(V);
    if ((!I && !isa<Argument>(V)) || (I && (P.loop().contains(I) || P.Repeated.contains(I))))
        return;
    if (I && isErrnoAddress(I)) {
        P.Repeated.insert(I);
        return;
    }
    auto *Local =
        V->getType()->isPointerTy() ? dyn_cast<AllocaInst>(getUnderlyingObject(V, 0)) : nullptr;
    SetVector<Instruction *> Chain;
    bool Starts = false;
    if (Local && Local->isStaticAlloca() && collectLocal(Local, P.loop(), Chain, Starts) &&
        Starts && !outlivesLoop(*Local, P))
        P.Repeated.insert(Chain.begin(), Chain.end());
    else
        P.Inputs.insert(V);
}

static void collectInputs(Plan &P) {
    BasicBlock *Preheader = P.loop().getLoopPreheader();
    for (BasicBlock *Block : P.loop().blocks())
        for (Instruction &I : *Block)
            for (Use &Operand : I.operands())
                if (auto *Phi = dyn_cast<PHINode>(&I);
                    !Phi || Phi->getIncomingBlock(Operand) != Preheader)
                    addInput(P, Operand);
    for (BasicBlock *Exit : P.Exits)
        for (PHINode &Phi : Exit->phis())
            for (Value *Incoming : Phi.incoming_values())
                addInput(P, Incoming);

    // A local that the chunks share stays alive throughout, whatever scopes the loop has.
    for (Value *Input : P.Inputs)
        if (isa<AllocaInst>(Input) && any_of(Input->users(), [&](User *U) {
                return cast<Instruction>(U)->isLifetimeStartOrEnd() &&
                       P.loop().contains(cast<Instruction>(U));
            }))
            for (User *U : make_early_inc_range(Input->users()))
                if (cast<Instruction>(U)->isLifetimeStartOrEnd())
                    cast<Instruction>(U)->eraseFromParent();
}

namespace {
// A divisor in a trip count is not zero where the loop runs, but the expander must be shown that.
struct NonZeroDivisors : SCEVRewriteVisitor<NonZeroDivisors> {
    using SCEVRewriteVisitor::SCEVRewriteVisitor;
    const SCEV *visitUDivExpr(const SCEVUDivExpr *Division) {
        const SCEV *Divisor = visit(Division->getRHS());
        return SE.getUDivExpr(visit(Division->getLHS()),
                              SE.getUMaxExpr(Divisor, SE.getOne(Divisor->getType())));
    }
};
} // namespace

static void findBound(Plan &P, ScalarEvolution &Evolution, DominatorTree &Tree) {
    Loop &L = P.loop();
    SmallVector<BasicBlock *> Exiting{L.getLoopLatch()}; // the latch's count is the most useful
    L.getExitingBlocks(Exiting);
    Instruction *Before = L.getLoopPreheader()->getTerminator();
    Emitter Builder(Before);
    SCEVExpander Expander = createExpander(Evolution);
    for (BasicBlock *Block : Exiting) {
        const SCEV *Count = Evolution.getExitCount(&L, Block);
        if (isa<SCEVCouldNotCompute>(Count) || !Tree.dominates(Block, L.getLoopLatch()) ||
            Evolution.getTypeSizeInBits(Count->getType()) > 64)
            continue;
        Count = NonZeroDivisors(Evolution).visit(Count);
        if (!Expander.isSafeToExpandAt(Count, Before))
            continue;
        Value *Taken = Builder.CreateFreeze(Expander.expandCodeFor(Count, nullptr, Before));
        P.Bound = Builder.CreateAdd(Builder.CreateZExt(Taken, Builder.getInt64Ty()),
                                    Builder.getInt64(1), "bound");
        P.LatchCounted = Block == L.getLoopLatch() && isa<BranchInst>(Block->getTerminator());
        return;
    }
}

std::optional<Obstacle> takeShape(Plan &P, FunctionAnalysisManager &Analyses) {
    Loop &L = P.loop();
    for (BasicBlock *Block : L.blocks())
        for (Instruction &I : *Block) {
            if (const char *Reason = whyUncopyable(I))
                return Obstacle{Reason, &I};
            if (isIntrinsic(&I, Intrinsic::vastart))
                return Obstacle{"it calls va_start", &I};
        }
    if (!L.isLoopSimplifyForm() ||
        any_of(P.parent(), [](BasicBlock &Block) { return Block.hasAddressTaken(); }))
        return Obstacle{"its function has a computed goto or an asm goto"};
    L.getUniqueExitBlocks(P.Exits);
    auto &Tree = Analyses.getResult<DominatorTreeAnalysis>(P.parent());
    if (std::optional<Obstacle> Found = checkDynamicLocals(P, Tree))
        return Found;
    separateErrnoAddresses(P.parent());
    collectInputs(P);
    auto MayBeErrno = [](const Value *V) { return any_of(objectsOf(*V), isErrnoAddress); };
    if (any_of(P.Inputs, MayBeErrno) ||
        any_of(make_pointer_range(L.getHeader()->phis()), MayBeErrno))
        return Obstacle{"it has a pointer that may be the address of errno"};
    keepAbortsInside(P);
    findBound(P, Analyses.getResult<ScalarEvolutionAnalysis>(P.parent()), Tree);
    return std::nullopt;
}

} // namespace specloop
