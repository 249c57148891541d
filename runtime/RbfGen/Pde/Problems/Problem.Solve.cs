using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This part holds the questions that a problem answers.</summary>
public sealed partial class Problem
{
    /// <summary>
    /// Returns the steady solution: terms in time are left out, and nonlinear ones are solved by Newton's method. A
    /// field that is fixed only up to a constant gets the mean 0.
    /// </summary>
    /// <exception cref="ArgumentException">The problem is incomplete, or the kernel is too rough for it.</exception>
    /// <exception cref="SolveException">
    /// The system is singular, the data does not balance, or Newton's method fails.
    /// </exception>
    public Solution Solve(Method method, SolveOptions? options = null)
    {
        PosedProblem posed = Posed(method, Question.Steady);
        options = SolveOptions.Checked(options);
        Solution solution = Suitability.Require(method, posed).Solve(posed, options);
        options.Progress?.Report(1);
        return solution;
    }

    /// <summary>Returns the solution from the initial state up to a time.</summary>
    /// <param name="method">The method in space.</param>
    /// <param name="end">The last time.</param>
    /// <param name="stepper">The method in time; by default <see cref="Stepper.Adaptive"/>.</param>
    /// <param name="outputs">The number of equal intervals after each of which the solution is kept.</param>
    /// <param name="options">The other choices.</param>
    /// <exception cref="SolveException">A step is unstable, or cannot be solved.</exception>
    public TimeSeries Evolve(
        Method method,
        double end,
        Stepper? stepper = null,
        int outputs = 1,
        SolveOptions? options = null
    )
    {
        Require.AtLeast(outputs, 1);
        double start = options?.StartTime ?? 0;
        return Evolve(
            method,
            Enumerable.Range(1, outputs).Select(i => i == outputs ? end : start + (end - start) * i / outputs),
            stepper,
            options
        );
    }

    /// <summary>Returns the solution at the first time and at each of some later ones, in rising order.</summary>
    public TimeSeries Evolve(
        Method method,
        IEnumerable<double> times,
        Stepper? stepper = null,
        SolveOptions? options = null
    )
    {
        options = SolveOptions.Checked(options);
        double[] given = [.. times];
        double[] all = given.Length > 0 && given[0] == options.StartTime ? given : [options.StartTime, .. given];
        bool rise = all.Zip(all.Skip(1), (earlier, later) => earlier < later).All(isLater => isLater);
        if (all.Length < 2 || !double.IsFinite(all[^1]) || !rise)
        {
            throw new InputException("Give finite times that rise from the start time.", nameof(times));
        }

        return Run(
            method,
            Question.Evolution,
            options,
            new Evolution(method, stepper ?? Stepper.Adaptive(), all, options)
        );
    }

    /// <summary>
    /// Returns the eigenvalues nearest to a value, in rising order, with their modes. The terms with Op.Eigenvalue make
    /// the pencil; with none, it is op u = lambda u. Modes that do not hold between the nodes are left out.
    /// </summary>
    /// <param name="method">The method.</param>
    /// <param name="count">The number of modes.</param>
    /// <param name="near">For the lowest modes, a value at or below the spectrum.</param>
    /// <param name="options">The other choices.</param>
    /// <exception cref="SolveException">There are not so many sound modes.</exception>
    public Spectrum Modes(Method method, int count, double near = 0, SolveOptions? options = null)
    {
        if (count < 1 || !double.IsFinite(near))
        {
            throw new InputException("Ask for at least one mode, near a finite value.", nameof(count));
        }

        if (Nodes.Share is not null)
        {
            throw new InputException("Eigenproblems do not run across ranks. Fill the domain in one process.");
        }

        options = SolveOptions.Checked(options);
        return Run(method, Question.Modes, options, new ModeSearch(method, count, near, options));
    }

    /// <summary>
    /// Returns the system that Solve would factor; for a nonlinear problem, the first of Newton's method. It is sparse
    /// if the method is.
    /// </summary>
    public (Matrix<double> Matrix, double[] RightHandSide) Assemble(Method method)
    {
        if (Nodes.Share is not null)
        {
            throw new InvalidRequestException(
                "No rank holds the whole matrix. To save it, give PETSc the option -ksp_view_mat."
            );
        }

        return Run(method, Question.Steady, new(), new Assembly(), Features.Matrix);
    }

    private TResult Run<TResult>(
        Method method,
        Question question,
        SolveOptions options,
        IDiscreteWork<TResult> work,
        Features more = Features.None
    )
    {
        PosedProblem posed = Posed(method, question);

        // Only methods that discretise declare time, modes or a matrix.
        var working = (DiscreteMethod)Suitability.Require(method, posed, more);
        TResult result = working.Run(posed, options, work);
        options.Progress?.Report(1);
        return result;
    }

    private PosedProblem Posed(Method method, Question question)
    {
        ArgumentNullException.ThrowIfNull(method);
        if (PointSources.Length + Loads.Length > 0 && question == Question.Modes)
        {
            throw new InputException(
                "An eigenproblem has no source. Leave the point source or the load out, or call Solve."
            );
        }

        if (Nodes.Share is not { } share)
        {
            return new(method.Capabilities.Features.HasFlag(Features.MixedForm) ? InMixedForm() : this, question);
        }

        Suitability.Require(method, Features.Ranks);
        int order = Statements.Select(statement => statement.Op.Order).DefaultIfEmpty().Max();
        return new(this, question, share.Widened(Nodes, method.StencilSize(Nodes, order)));
    }

    private sealed class Assembly : IDiscreteWork<(Matrix<double>, double[])>
    {
        public (Matrix<double>, double[]) Run<T>(Discretisation<T> space)
            where T : unmanaged, ILanes<T>
        {
            var system = new DiscreteSystem<T>(space);
            T[] x = system.IsLinear ? [] : system.Start();
            (Matrix<double> matrix, int[] places) = space.Matrix(system.Jacobian(x, (_, _) => 1));
            var right = new double[matrix.RowCount];
            foreach (
                (int place, T value) in places.Zip(
                    system.IsLinear ? system.Data : new T[system.Rows].Add(-1, system.Force(x))
                )
            )
            {
                right[place] = value.Uniform;
            }

            return (matrix, right);
        }
    }
}
