import { testServer } from '../support/server.js';
import { describeBackend } from './backend-contract.js';

describeBackend('embedded', testServer);
