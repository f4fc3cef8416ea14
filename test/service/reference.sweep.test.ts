import { testReferenceSets } from './reference-sets.js';

testReferenceSets(['simulation', 'objective']);
