using System.Runtime.InteropServices;
using static RbfGen.PetscLibrary;

namespace RbfGen;

/// <summary>This is a KSP on this process's rows: alone, or with those of the other ranks.</summary>
internal sealed unsafe class KspSolver : VectorSolver
{
    private const int Determine = -1;
    private const int MostIterations = 1000;
    private const int UserError = 83;
    private const int MostForLu = 500_000;

    private static readonly string[] Defaults = ["-ksp_gmres_restart 50", "-ksp_pc_side right"];
    private static readonly string[] Choices = ["-pc_type", "-ksp_max_it"];

    private static readonly string[] HypreDefaults =
    [
        "-pc_hypre_boomeramg_coarsen_type HMIS",
        "-pc_hypre_boomeramg_interp_type ext+i",
        "-pc_hypre_boomeramg_P_max 4",
        "-pc_hypre_boomeramg_strong_threshold 0.25",
        "-pc_hypre_boomeramg_no_CF",
    ];

    private static CancellationToken running;
    private readonly Communicator communicator;
    private readonly CancellationToken cancellation;
    private readonly Queue<string> untried = [];
    private readonly List<string> stalled = [];
    private nint database;
    private nint matrix;
    private nint solver;
    private nint preconditioner;
    private nint right;
    private nint left;
    private string iteration = "",
        kind = "";
    private double growth = 1;
    private int iterations;

    /// <summary>
    /// The rows are renumbered in place. Without numbers for their columns, they are the whole matrix.
    /// </summary>
    public KspSolver(
        PetscLibrary library,
        SparseRows rows,
        int[]? numbers,
        string options,
        double tolerance,
        CancellationToken cancellation
    )
    {
        Size = rows.RowCount;
        (communicator, nint comm, this.cancellation) = numbers is null
            ? (Communicator.Alone, library.Mpi.Self, cancellation)
            : (new MpiCommunicator(library), library.Mpi.World, cancellation);
        for (int i = 0; numbers is not null && i < rows.RowCount; i++)
        {
            Span<int> columns = rows.Columns.AsSpan(rows.Starts[i]..rows.Starts[i + 1]);
            foreach (ref int column in columns)
            {
                column = numbers[column];
            }

            SparseRows.Sort(columns, rows.ValuesOf(i));
        }

        lock (Gate)
        {
            database = Database(library, options);
        }

        WithOptions(() =>
        {
            Check(Native.MatCreate(comm, out matrix));
            Check(Native.MatSetSizes(matrix, rows.RowCount, rows.RowCount, Determine, Determine));
            Check(Native.MatSetType(matrix, "aij"));
            Check(Native.MatSetFromOptions(matrix));
            Check(Native.MatSeqAIJSetPreallocationCSR(matrix, rows.Starts, rows.Columns, rows.Values));
            Check(Native.MatMPIAIJSetPreallocationCSR(matrix, rows.Starts, rows.Columns, rows.Values));
            Check(Native.MatCreateVecs(matrix, out right, out left));
            Check(Native.KSPCreate(comm, out solver));
            Check(Native.KSPSetOperators(solver, matrix, matrix));
            Check(Native.KSPSetTolerances(solver, tolerance, 0, 1e5, MostIterations));
            Check(Native.KSPSetFromOptions(solver));
            Check(Native.KSPMonitorSet(solver, &StopIfCancelled, 0, 0));
            Check(Native.KSPGetType(solver, out nint solverType));
            Check(Native.KSPGetPC(solver, out preconditioner));
            Check(Native.PCGetType(preconditioner, out nint preconditionerType));
            iteration = Marshal.PtrToStringUTF8(solverType)!;
            kind = Marshal.PtrToStringUTF8(preconditionerType)!;
        });

        // A user's preconditioner or limit stands. The default has others behind it, because Neumann rows can make
        // hypre's cycle diverge.
        if (!Choices.Any($"{library.Options} {options}".Contains))
        {
            string[] kinds =
                communicator.Gather([rows.RowCount]).Sum(count => (long)count[0]) <= MostForLu
                    ? ["gamg", "asm", "lu"]
                    : ["gamg", "asm"];
            untried = new(kinds.Where(other => other != kind));
        }
    }

    public override string Name
    {
        get
        {
            string ranks = communicator.Count > 1 ? $" on {communicator.Count} ranks" : "";
            string earlier = stalled.Count == 0 ? "" : $" (after {string.Join(" and ", stalled)} stalled)";
            return $"PETSc's {iteration} with {kind}{ranks}{earlier}";
        }
    }

    public override int Size { get; }

    public override int Iterations => iterations;

    /// <summary>
    /// Returns a lower bound: the rows have unit size, so it is the most that a solution has exceeded its right-hand
    /// side.
    /// </summary>
    public override double EstimateCondition() => growth;

    public override double[] SolveVector(double[] b)
    {
        var x = new double[b.Length];
        int reason = 0;
        int count = 0;
        nint why = 0;
        WithOptions(() =>
        {
            fixed (
                double* from = b,
                    to = x
            )
            {
                Check(Native.VecPlaceArray(left, from));
                Check(Native.VecPlaceArray(right, to));
                running = cancellation;
                int status = Native.KSPSolve(solver, left, right);
                cancellation.ThrowIfCancellationRequested();
                Check(status);
                Check(Native.VecResetArray(left));
                Check(Native.VecResetArray(right));
            }

            Check(Native.KSPGetIterationNumber(solver, out count));
            Check(Native.KSPGetConvergedReason(solver, out reason));
            Check(Native.KSPGetConvergedReasonString(solver, out why));
        });
        if (reason <= 0 && untried.TryDequeue(out string? next))
        {
            stalled.Add(kind);
            kind = next;
            WithOptions(() => Check(Native.PCSetType(preconditioner, next)));
            return SolveVector(b);
        }

        iterations = count;
        growth = double.MaxNumber(growth, communicator.Norm(x) / communicator.Norm(b));
        if (reason <= 0)
        {
            throw new SolveException(
                $"{Name} stops with {Marshal.PtrToStringUTF8(why)} after {count} iteration(s). "
                    + "Check that the conditions fix every field. "
                    + "If they do, try the options -pc_type asm -sub_pc_type lu, or -pc_type lu."
            );
        }

        return x;
    }

    public override void Dispose()
    {
        lock (Gate)
        {
            // After a failed solve a vector is still locked, and that error must not hide the first.
            _ =
                Native.KSPDestroy(ref solver)
                + Native.VecDestroy(ref left)
                + Native.VecDestroy(ref right)
                + Native.MatDestroy(ref matrix)
                + Native.PetscOptionsDestroy(ref database);
        }
    }

    /// <summary>
    /// Returns PETSc's own options, or a copy of them with a solver's; and the defaults that they leave open.
    /// </summary>
    private static nint Database(PetscLibrary library, string options)
    {
        nint database = 0;
        if (options.Length > 0)
        {
            Check(Native.PetscOptionsCreate(out database));
            Check(Native.PetscOptionsInsertString(database, $"{library.Options} {options}"));
        }

        string? Given(string option)
        {
            const int Room = 256;
            byte* text = stackalloc byte[Room];
            text[0] = 0;
            int has = 0;
            Check(Native.PetscOptionsGetString(database, 0, option.Split(' ')[0], text, Room, ref has));
            return has == 0 ? null : Marshal.PtrToStringUTF8((nint)text);
        }

        // PETSc warns of options that it does not use.
        string kind = Given("-pc_type") ?? (library.HasHypre ? "hypre" : "gamg");
        string[] wanted =
        [
            $"-pc_type {kind}",
            .. Given("-ksp_type") is null ? Defaults : [],
            .. kind == "hypre" && Given("-pc_hypre_type") is null or "boomeramg" ? HypreDefaults : [],
        ];
        Check(
            Native.PetscOptionsInsertString(database, string.Join(' ', wanted.Where(option => Given(option) is null)))
        );
        return database;
    }

    [UnmanagedCallersOnly]
    private static int StopIfCancelled(nint solver, int iteration, double residual, nint context) =>
        running.IsCancellationRequested ? UserError : 0;

    private void WithOptions(Action work)
    {
        lock (Gate)
        {
            Check(database == 0 ? 0 : Native.PetscOptionsPush(database));
            try
            {
                work();
            }
            finally
            {
                Check(database == 0 ? 0 : Native.PetscOptionsPop());
            }
        }
    }
}
