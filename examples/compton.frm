* Virtual photon (q) + quark (p) -> quark (k1) + gluon (k2), squared, with -g(mu,nu) for each boson and no couplings.
#-
Off statistics;
Symbols n, s, t;
Dimension n;
Vectors p, q, k1, k2;
Indices mu, nu;
Local ME = g_(1,k1)
    * (g_(1,nu)*(g_(1,k1) + g_(1,k2))*g_(1,mu)/s + g_(1,mu)*(g_(1,p) - g_(1,k2))*g_(1,nu)/t)
    * g_(1,p)
    * (g_(1,mu)*(g_(1,k1) + g_(1,k2))*g_(1,nu)/s + g_(1,nu)*(g_(1,p) - g_(1,k2))*g_(1,mu)/t);
tracen, 1;
id p.p = 0; id k1.k1 = 0; id k2.k2 = 0; id k1.k2 = s/2; id p.k2 = -t/2;
Print;
.end
